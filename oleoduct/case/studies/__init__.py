"""The tables of a case that pose a study: a design, distributions, or a sweep's grid."""

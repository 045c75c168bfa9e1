"""Random cases, each solved unaided and judged against an independent integration."""

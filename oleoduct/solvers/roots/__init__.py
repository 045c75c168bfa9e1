"""Root finding: bracketed Newton for one unknown, and damped Newton for several."""

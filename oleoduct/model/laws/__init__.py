"""Every law, declared once. Importing this package fills the catalogue."""

from oleoduct.model.laws import (  # noqa: F401
    cold_wall,
    dispersions,
    ducts,
    friction,
    inner_films,
    materials,
    mixtures,
    outer_films,
    pumps,
    rheology,
    storage,
    temperature,
)

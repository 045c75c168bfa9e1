"""Physical constants and fixed conventions, in SI."""

GRAVITY = 9.80665
STEFAN_BOLTZMANN = 5.670374419e-8
ICE_POINT = 273.15
BAR = 1e5
INCH = 0.0254
YEAR = 365.25 * 86_400

SIXTY_FAHRENHEIT = (60 + 459.67) / 1.8
WATER_AT_SIXTY_FAHRENHEIT = 999.016

COLDEST, HOTTEST = 150.0, 750.0
"""No oil is a liquid outside these temperatures."""
MOST_FRICTION = 1e15
"""In Pa. Far beyond this, round-off in the heat of friction would bring a march to a crawl."""

TURBULENT_REYNOLDS = 4000

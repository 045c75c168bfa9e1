"""The works through which most of the laws are cited."""

PANIAGUA = "Paniagua (2023)"
HERRERA = "Herrera (2014)"
VILLARREAL = "Villarreal (2006)"
LAURENCIO = "Laurencio (2007)"
LAURENCIO_ET_AL = "Laurencio, Falcón, Retirado and Pérez"
CENGEL = "Çengel and Ghajar"
USER = "The case's own"

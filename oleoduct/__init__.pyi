from .case.case import Case as Case
from .case.case import load as load
from .errors import InputError as InputError
from .errors import NoSolutionError as NoSolutionError
from .errors import Notice as Notice
from .errors import OleoductError as OleoductError
from .errors import SlackFlowError as SlackFlowError
from .examples import example as example
from .studies.curve import curve as curve
from .studies.equations import equations as equations
from .studies.fitting import fit as fit
from .studies.optimize import optimize as optimize
from .studies.rheometry import fit_rheology as fit_rheology
from .studies.sensitivity import sensitivity as sensitivity
from .studies.simulate import simulate as simulate
from .studies.sweep import sweep as sweep
from .studies.uncertainty.study import uncertainty as uncertainty
from .validation.study import validate as validate

__version__: str

# The public API. What is listed here is kept in every later release.
from . import smooth as smooth
from .case.case import Case as Case, load as load
from .case.route_table import read_route as read_route
from .errors import (
    InputError as InputError,
    NoSolutionError as NoSolutionError,
    Notice as Notice,
    OleoductError as OleoductError,
    SlackFlowError as SlackFlowError,
)
from .examples import example as example
from .extensions.declarations import equipment as equipment, law as law
from .line.solution import Solution as Solution
from .model.equipment.site import Site as Site
from .model.symbolic.catalogue import Param as Param
from .report.page import Grid as Grid, Page as Page
from .studies.cross_section import cross_section as cross_section
from .studies.curve import curve as curve
from .studies.equations import equations as equations
from .studies.fitting import fit as fit
from .studies.optimize import optimize as optimize
from .studies.outcome import Outcome as Outcome
from .studies.rheometry import fit_rheology as fit_rheology
from .studies.sensitivity import sensitivity as sensitivity
from .studies.shutdown import shutdown as shutdown
from .studies.simulate import simulate as simulate
from .studies.sweep import sweep as sweep
from .studies.transient import transient as transient
from .studies.uncertainty.study import uncertainty as uncertainty
from .tables import (
    ReadOptions as ReadOptions,
    Upload as Upload,
    read_table as read_table,
    write_csv as write_csv,
)
from .validation.study import validate as validate

__version__: str

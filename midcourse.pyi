# ruff: noqa: F403
from hw_model.errors import *
from sim import *
from sim import analysis as analysis
from sim import campaign as campaign
from sim import checkpoint as checkpoint
from sim import console as console
from sim import debug as debug
from sim import design as design
from sim import inspection as inspection
from sim import link as link
from sim import project as project
from sim import report as report
from sim import studies as studies
from sim import truth as truth
from sim.analysis import *
from sim.campaign import *
from sim.check import *
from sim.checkpoint import *
from sim.console import *
from sim.debug import Debugger as Debugger
from sim.debug import Frame as Frame
from sim.debug import Pause as Pause
from sim.debug import Reading as Reading
from sim.design import *
from sim.design.fixes import *
from sim.inspection import *
from sim.link import *
from sim.project import *
from sim.report import *
from sim.studies import *
from sim.truth import *

__version__: str

from . import columns as columns, edit as edit, measure as measure, plots as plots, visuals as visuals
from .api import Scene as Scene
from .conduction.activation import Activation as Activation
from .conduction.cable.models import (
    HodgkinHuxley as HodgkinHuxley,
    Myelinated as Myelinated,
    Saltatory as Saltatory,
    Unmyelinated as Unmyelinated,
)
from .conduction.comparison import compare_models as compare_models
from .conduction.contacts import Contacts as Contacts, contacts as contacts
from .conduction.difference import compare_arrivals as compare_arrivals
from .conduction.rules.models import ConstantVelocity as ConstantVelocity, Maxsim as Maxsim, Mixed as Mixed
from .conduction.simulation import simulate as simulate
from .edit.checks import Fault as Fault, check as check
from .errors import ArborviewError as ArborviewError, Notice as Notice
from .formats.inputs import load as load
from .formats.neuron.recording import Recording as Recording, record_neuron as record_neuron
from .formats.objects.navis_writer import to_navis as to_navis
from .formats.outputs import save as save
from .formats.positions import load_positions as load_positions
from .growth.callosal import grow_axons as grow_axons
from .growth.cells import grow_cells as grow_cells
from .growth.fitting import GrowthFit as GrowthFit, fit_growth as fit_growth
from .growth.forest import grow_forest as grow_forest
from .growth.parameters import GrowthParameters as GrowthParameters
from .growth.planting import Forest as Forest
from .morphology.arbor import Morphology as Morphology
from .morphology.measures import info as info
from .morphology.positions import Positions as Positions
from .scene.camera import Camera as Camera
from .scene.slab import Slab as Slab
from .system.workers.session import cluster as cluster

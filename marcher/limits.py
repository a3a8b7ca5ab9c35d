"""How large an input may be. Each limit lies well above real use, and is checked before any work starts."""

CASE_FILE_BYTES = 10_000_000
TABLE_FILE_BYTES = 100_000_000
WORKBOOK_BYTES = 250_000_000  # unpacked
WORKBOOK_SWELL = 100  # a part's size over its packed size
WORKBOOK_SHEETS = 1_000
RESULT_FILE_BYTES = 4_000_000_000
TABLE_ROWS = 2_000_000
TABLE_CELLS = 50_000_000
QUANTITY_CHARACTERS = 100

CELLS = 10_000_000
STREAM_CELLS = 100_000  # with a jacket or a marched pressure
STORE_CELLS = 10_000
RINGS = 1_000
FINNED_CELLS = 16  # by default, which counts toward the next
FINNED_MESH = 200_000_000  # cells times the cube of the rings, which sets the memory
BANK_ROWS = 10_000
WALL_LAYERS = 100
KNOTS = 100_000  # points of a temperature or a flux that varies along the tube
CURVE_POINTS = 10_000  # of a PCM's enthalpy
SWEEP_ROWS = 50_000_000
OUTPUT_POINTS = 2_000_000
MAP_POINTS = 50_000_000  # output points times axial cells of a radial store
STORE_SECONDS = 1e10
STEPS = 1_000_000  # between two rows of a schedule; the one limit that shows only on the way

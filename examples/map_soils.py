"""Maps the made-up soil samples beside this file, with no QGIS, into the current folder."""

from pathlib import Path

from transio.scripting import Study, indicator_cokriging, sis

study = Study(Path(__file__).with_name("soils.geojson"), "soil", cell_size=10)
probabilities = indicator_cokriging(study, output="probabilities.tif")
sis(study, probabilities.model, realizations=10, output="realizations.tif")

"""Files and frames -> core values; results -> arrays and GeoTIFFs; work -> a cluster."""

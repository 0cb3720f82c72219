"""How each model form is stored. A module placed here is found by itself. It defines

FORM                    the value of the file's "form" key
MODEL                   the model class
write(model)            the form's own keys, as a dict of plain values or arrays
read(section, common)   the model; `common` holds its legend, proportions, unit and floor
"""

"""The result model, and the views of it.

Views import the model, and the model imports no view. The two views that a report uses to show itself are registered
here, so that every report has them however it was obtained, even by unpickling.
"""

from cg_verify.report import model, notebook

model.DISPLAYS["text"] = notebook.one_line
model.DISPLAYS["html"] = notebook.cell

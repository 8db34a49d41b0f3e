"""The searches' inner loops. A file has one twice: plain, and as it is compiled for a model.

In a compiled loop, `kernels` are the model's, `data` is what they take, and a solution is an array.
"""

from typing import Any

kernels: Any = None

"""Sets a context variable for a block. It is compiled, since an interrupt can land as any Python
function begins, and one in `__exit__` would leave the variable set for every later call."""


cdef class Scope:
    """With no value, the variable holds this object."""

    cdef object variable, value, token

    def __init__(self, variable, value=None):
        self.variable, self.value = variable, value

    def __enter__(self):
        self.token = self.variable.set(self if self.value is None else self.value)
        return self

    def __exit__(self, kind, error, traceback):
        self.variable.reset(self.token)
        return error is not None and self.catches(error)

    def catches(self, error):
        return False

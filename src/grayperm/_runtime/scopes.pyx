"""Context managers that no interrupt can leave open: a lock, and a context variable's value.

They are compiled because an interrupt can arrive at the start of any Python function, including
`__exit__`.
"""
cimport cython

from threading import RLock

cdef extern from "Python.h":
    unsigned long PyThread_get_thread_ident()


cdef class Guard:
    cdef unsigned long owner
    cdef int depth

    cdef begin(self):
        pass

    cdef end(self):
        pass

    cdef int depth_of_this_thread(self) noexcept:
        return self.depth if self.owner == PyThread_get_thread_ident() else 0

    def __enter__(self):
        self.begin()
        self.owner, self.depth = PyThread_get_thread_ident(), self.depth + 1
        return self

    @property
    def __exit__(self):
        cdef Exit way_out = Exit.__new__(Exit)
        way_out.block, way_out.depth = self, self.depth_of_this_thread()
        return way_out

    def catches(self, error):
        return False


@cython.final
@cython.no_gc
cdef class Exit:
    """The `__exit__` of a guard, which also ends the block if it is dropped without a call.

    Python looks `__exit__` up before it calls `__enter__`. If an interrupt arrives just after
    `__enter__` returns, Python 3.14 drops it uncalled.
    """

    cdef Guard block
    cdef int depth

    cdef leave(self):
        cdef Guard block = self.block
        self.block = None
        if block is not None and block.depth_of_this_thread() > self.depth:
            block.depth -= 1
            block.end()

    def __call__(self, kind, error, traceback):
        block = self.block
        self.leave()
        return error is not None and block.catches(error)

    def __dealloc__(self):
        self.leave()


cdef class Lock(Guard):
    """A reentrant lock."""

    cdef object lock

    def __init__(self, lock=None):
        self.lock = RLock() if lock is None else lock

    cdef begin(self):
        self.lock.acquire()

    cdef end(self):
        self.lock.release()

    def locked(self):
        return self.depth > 0


cdef class Scope(Guard):
    """Sets a context variable within a block: to `value`, or by default to this object."""

    cdef object variable, value, token

    def __init__(self, variable, value=None):
        self.variable, self.value = variable, value

    cdef begin(self):
        self.token = self.variable.set(self if self.value is None else self.value)

    cdef end(self):
        self.variable.reset(self.token)

"""Chooses between the vector path of vector.h and the portable one."""
import os

cdef extern from "vector.h" nogil:
    const char* vector_name "gp_vector_name"()
    bint deposit_pays "gp_deposit_pays"()

cdef bint vectors_on = vector_name() != NULL and os.environ.get("GRAYPERM_PORTABLE") != "1"
cdef bint deposit_on = deposit_pays()


cdef bint vectorised() noexcept nogil:
    return vectors_on


cdef bint deposits_at_once() noexcept nogil:
    return vectors_on and deposit_on


def use_vectors(bint wanted, bint deposit=True):
    """Choose between the vector path, if the CPU has one, and the portable path."""
    global vectors_on, deposit_on
    deposit_on = deposit and deposit_pays()
    vectors_on = wanted and vector_name() != NULL


def instruction_set():
    return vector_name().decode() if vectors_on else "portable"

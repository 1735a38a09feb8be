"""The public functions and classes. Each checks its arguments, and passes values on."""

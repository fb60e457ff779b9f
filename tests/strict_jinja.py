"""Jinja calls no method by itself, so `{% if access.can_edit %}` on a method would always be true."""

from inspect import ismethod

from shibumi_roles import jinja


class MustBeCalled:
    def __init__(self, method):
        self._method = method

    def __call__(self, *args, **kwargs):
        return self._method(*args, **kwargs)

    def __bool__(self):
        raise TypeError(f"The template must call {self._method.__qualname__}().")

    __str__ = __bool__


class Environment(jinja.Environment):
    def getattr(self, obj, attribute):
        found = super().getattr(obj, attribute)
        return MustBeCalled(found) if ismethod(found) else found

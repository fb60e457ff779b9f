"""Jinja calls no method by itself, so `{% if access.can_edit %}` on a method would always be true."""

from inspect import ismethod

import jinja2
from django.test.signals import template_rendered

from shibumi_roles import jinja


class MustBeCalled:
    def __init__(self, method):
        self._method = method

    def __call__(self, *args, **kwargs):
        return self._method(*args, **kwargs)

    def __bool__(self):
        raise TypeError(f"The template must call {self._method.__qualname__}().")

    __str__ = __bool__


class Template(jinja2.Template):
    """Its context is in the test client's `response.context`, as that of a Django template is."""

    def render(self, context):
        template_rendered.send(sender=self, template=self, context=context)
        return super().render(context)


class Environment(jinja.Environment):
    template_class = Template

    def getattr(self, obj, attribute):
        found = super().getattr(obj, attribute)
        return MustBeCalled(found) if ismethod(found) else found

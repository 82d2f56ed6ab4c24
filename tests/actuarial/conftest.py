import pytest

from rulesengine.diagnostics import RulesEngineError


@pytest.fixture
def refused():
    """Calls a function that must refuse, and gives its one diagnostic."""

    def call(function, *arguments, **keywords):
        with pytest.raises(RulesEngineError) as caught:
            function(*arguments, **keywords)
        (diagnostic,) = caught.value.diagnostics
        return diagnostic

    return call

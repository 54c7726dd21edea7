"""What the jobs share. A job is a function of a `with_*.py` file that takes a `Target`, and gives what the model answered."""

from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import BaseModel

SYSTEM = "You help at a workshop."
PROMPT = "Say hello."
TOOL_PROMPT = "What is the weather?"
EMBEDDING_INPUT = "Hello, workshop!"


@dataclass(frozen=True)
class Target:
    """Minter, or the server behind it."""

    url: str
    key: str
    model: str
    alias: str
    embedding_model: str

    @property
    def v1(self) -> str:
        return f"{self.url}/v1"


class Forecast(BaseModel):
    city: str


FORECAST_SCHEMA = Forecast.model_json_schema() | {"additionalProperties": False}
WEATHER_FUNCTION = {"name": "weather", "description": "Tells the weather in a city.", "parameters": FORECAST_SCHEMA}


def weather(city: str) -> str:
    """Tells the weather in a city."""
    return f"It is sunny in {city}."


def after_tools(called: Sequence[str], answer: str | None) -> str:
    return f"Called {', '.join(called)}. {answer}"


def describe(vector: Sequence[float]) -> str:
    return f"{len(vector)} dimensions, starting with {vector[0]:.3f}"

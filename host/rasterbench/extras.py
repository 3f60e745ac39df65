"""Says what to install when an optional dependency is missing."""

from importlib.util import find_spec

from rasterbench.errors import RasterbenchError

SIM_MODULES = ("matplotlib", "numba", "numpy", "PIL", "pyarrow", "scipy", "vcd")
PANEL_MODULES = ("ifaddr", "PIL", "starlette", "uvicorn", "websockets")


def require_sim(feature: str, *more_modules: str) -> None:
    _require("sim", feature, SIM_MODULES + more_modules)


def require_panel() -> None:
    _require("panel", "panel", PANEL_MODULES)


def _require(extra: str, feature: str, modules: tuple[str, ...]) -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise RasterbenchError(
            f"`{feature}` needs the {extra} extra (missing: {', '.join(missing)}). "
            f'Install it with: pip install "rasterbench[{extra}]"'
        )

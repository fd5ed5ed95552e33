"""``thermofit models``."""

from thermofit.cli.terminal import print_text
from thermofit.models.catalogue import MODELS
from thermofit.units import pretty


def list_models() -> None:
    print("Use one in a study as 'kind: formula' with 'model: NAME'.")
    for name, model in MODELS.items():
        roles = [
            f"{role} [{pretty(symbol.unit)}]" if symbol.unit else role
            for role, symbol in model.roles.items()
        ]
        print(f"\n{name}: {model.title}")
        for line in (model.formula, f"columns: {', '.join(roles)}" * bool(roles), model.citation):
            if line:
                print_text(line, "  ")

"""The harness names the command's options; here they get their Python names."""

from typing import Any

RIG = "rig= (in pytest, --lcd-rig)"

# Whole phrases, since a message can also quote a command line or the user's own text.
PHRASES = {
    "--rig and --operator need --port": f"{RIG} needs a port",
    "(--rig or --operator)": "(rig=, or in pytest --lcd-rig)",
    "without --rig or --operator": f"without {RIG}",
    "that with --allow-writes": (
        "that with allow_writes=True (in pytest, --lcd-allow-writes)"
    ),
    "name it with --model": "name it with model= (in pytest, --lcd-model)",
    "on the port with --model": "on the port with model=",
    "say which with --model": "say which with model=",
    "raise --timeout-scale": "raise timeout_scale= (in pytest, --lcd-timeout-scale)",
    "--fault alters": "fault= (in pytest, --lcd-fault) alters",
    "that --fault or --baud": "that fault or baud rate",
    "--profile takes": "profile= (in pytest, --lcd-profile) takes",
    "use --format ": "use format=",
    "--signal takes": "signals= takes",
    "with --signal ": "with signals=, as ",
    "with --sample-rate": "with sample_rate=",
    "--sample-rate gives": "sample_rate= gives",
    "--sample-rate takes": "sample_rate= takes",
    "--start overrides": "start= overrides",
    "--start takes": "start= takes",
    "--active-low cs": 'active_low="cs"',
}


def respelled(messages: Any) -> Any:
    """Takes a message, a list of them or None."""
    if isinstance(messages, list):
        return list(map(respelled, messages))
    if messages is not None:
        for phrase, spelling in PHRASES.items():
            messages = messages.replace(phrase, spelling)
    return messages

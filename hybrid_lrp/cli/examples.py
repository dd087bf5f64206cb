from hybrid_lrp.cli.summary import sizes
from hybrid_lrp.cli.terminal import say


def command() -> None:
    """List the built-in examples, one for each paper."""
    from hybrid_lrp.instances.examples import EXAMPLES, example

    for name, (_, source, note) in EXAMPLES.items():
        instance = example(name)
        say(f"example:{name}", "bold")
        say(f"  {instance.name}\n  {instance.problem}: {sizes(instance)}")
        say(f"  {source}.\n  {note}\n", "dim")
    say("Solve one:       hybrid-lrp solve example:blood-banks -o plan.html")
    say("Start your own:  hybrid-lrp generate location-routing --center 60.2,24.9 -o my.xlsx")

"""argparse, speaking the user's language and raising our input error."""

import argparse
import re
from collections.abc import Iterable
from typing import Any, NoReturn

from popgeo.language.errors import InputError
from popgeo.language.text import Language, Text, translate


class Parser(argparse.ArgumentParser):
    def __init__(self, *, language: Language, **options: Any) -> None:
        usage = translate(Text("usage: "), language)

        class Formatter(argparse.HelpFormatter):
            def add_usage(
                self,
                text: str | None,
                actions: Iterable[Any],
                groups: Iterable[Any],
                prefix: str | None = None,
            ) -> None:
                super().add_usage(text, actions, groups, usage if prefix is None else prefix)

        super().__init__(add_help=False, allow_abbrev=False, formatter_class=Formatter, **options)
        self.language = language
        self._inputs = self.add_argument_group(self.say(Text("arguments")))
        self._options = self.add_argument_group(self.say(Text("options")))
        self.add("-h", "--help", action="help", help=Text("show this help"))

    def say(self, text: Text) -> str:
        return translate(text, self.language)

    def add(self, *names: str, help: Text, **options: Any) -> None:
        group = self._options if names and names[0].startswith("-") else self._inputs
        group.add_argument(*names, help=self.say(help).replace("%", "%%"), **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(
            '{problem} See "{command} --help".', problem=_restated(message), command=self.prog
        )


def _restated(message: str) -> Text:
    if found := re.fullmatch(r"the following arguments are required: (.*)", message):
        return Text("Missing: {names}.", names=found[1])
    if found := re.fullmatch(r"unrecognized arguments: (.*)", message):
        return Text("Not understood: {words}.", words=found[1])
    if found := re.fullmatch(r"argument (\S+): invalid choice: (.*) \(choose from (.*)\)", message):
        return Text(
            "{name} cannot be {value}. Choose from {choices}.",
            name=found[1],
            value=found[2],
            choices=found[3],
        )
    if found := re.fullmatch(r"argument (\S+): invalid \w+ value: (.*)", message):
        return Text("{name} cannot be {value}.", name=found[1], value=found[2])
    if found := re.fullmatch(r"argument (\S+): expected .*", message):
        return Text("{name} needs a value.", name=found[1])
    return Text("{message}.", message=message)

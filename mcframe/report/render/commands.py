"""Commands that a reader can copy."""

import os
import re
import shlex


def shell_quote(word: str) -> str:
    """In double quotes where needed, which cmd.exe and PowerShell know as well as Unix shells."""
    if re.fullmatch(r"[\w@+=:./-]+", word):
        return word
    # A Unix shell would act on these even in double quotes.
    if os.name != "nt" and re.search(r'["$`!\\]', word):
        return shlex.quote(word)
    return '"' + word.replace('"', '""') + '"'

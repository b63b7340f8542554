"""Which of the corpus's speakers are kept out of training, so that figures on them are fair."""

import re


def held_out(file_name: str) -> bool:
    """Every fourth speaker of the vowels, one man and one woman who read, and part of a song."""
    if vowel := re.fullmatch(r"[mwbg](\d\d)[a-z]{2}\.\w+", file_name):
        return int(vowel[1]) % 4 == 0
    return file_name.startswith(("jmk", "ls533", "vocadito1_3", "vocadito14"))


def is_tuned_on(file_name: str) -> bool:
    """The full-band voices whose terms allow tuning shipped numbers. The rest are only measured."""
    return file_name.startswith(("sms", "vsf", "vctk", "so00"))

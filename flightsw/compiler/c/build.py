"""A flight program as a project in C, and as firmware for the Hazard3 computer."""

from collections.abc import Mapping
from dataclasses import dataclass

from flightsw.compiler.c import ports, templates, toolchain
from flightsw.compiler.c.project import Project, translate_program
from flightsw.compiler.lowering import lower_program
from flightsw.compiler.source import CompileWarning, TooLargeError
from flightsw.language import Load
from hw_model.profile import Profile
from hw_model.riscv import Firmware
from hw_model.riscv.core.memory_map import RAM


@dataclass(frozen=True)
class Export:
    project: Project
    files: templates.Files
    """The project's, and those of its ports."""
    warnings: tuple[CompileWarning, ...]


@dataclass(frozen=True)
class FirmwareBuild:
    firmware: Firmware
    export: Export

    @property
    def field_addresses(self) -> Mapping[str, range]:
        """The bytes of each `record.field`."""
        symbols, found = self.firmware.symbols, {}
        for variable, field in self.export.project.fields.items():
            start = symbols[field.owner].address + field.offset
            found[variable.name] = range(start, start + field.layout.size)
        return found


def export_load(load: Load, profile: Profile) -> Export:
    """The profile is one of hazard3, whose tick every port shares."""
    module = lower_program(load, profile)
    project = translate_program(module, load.program.name)
    files = project.files | ports.hazard3(profile) | ports.link(profile, project.files)
    return Export(project, files, tuple(module.warnings))


def compile_firmware(load: Load, profile: Profile) -> FirmwareBuild:
    export = export_load(load, profile)
    return FirmwareBuild(linked(export.project, profile, load.program.name), export)


def linked(project: Project, profile: Profile, name: str, *, keep: bool = True) -> Firmware:
    files = project.files | ports.hazard3(profile)
    firmware = Firmware(toolchain.link_for_hazard3(files, keep=keep), name)
    needed_kib = -(-(firmware.symbols["bss_end"].address - RAM + project.stack_bytes) // 1024)
    if needed_kib > profile.ram_kib:
        raise TooLargeError(
            f"the program {name} needs {needed_kib:,} KiB of RAM with its stack;"
            f" raise computer.ram_kib from {profile.ram_kib:,}"
        )
    return firmware

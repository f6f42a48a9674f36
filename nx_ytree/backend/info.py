"""The description that `import networkx` reads. It must import nothing heavy."""


def get_info() -> dict[str, object]:
    return {"backend_name": "ytree", "project": "nx-ytree", "package": "nx_ytree", "functions": {}}

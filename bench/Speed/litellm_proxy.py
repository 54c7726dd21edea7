"""litellm_proxy.py PORT: serves LiteLLM's proxy with two workers, by the config.yaml in this folder."""

import os
import sys
from types import ModuleType

import uvicorn
from pydantic import BaseModel

# The proxy imports fastapi-sso, which conda-forge lacks and no call uses. Each worker runs this file again.
for name in ["fastapi_sso", "fastapi_sso.sso", "fastapi_sso.sso.base", "fastapi_sso.sso.microsoft"]:
    module = sys.modules[name] = ModuleType(name)
    module.OpenID = type("OpenID", (BaseModel,), {})
    module.DiscoveryDocument = module.MicrosoftSSO = object

if __name__ == "__main__":
    os.environ["CONFIG_FILE_PATH"] = os.path.abspath("config.yaml")
    uvicorn.run(
        "litellm.proxy.proxy_server:app",
        host="127.0.0.1",
        port=int(sys.argv[1]),
        workers=2,
        access_log=False,
        timeout_worker_healthcheck=120,
    )

# Settings go in a .env file beside this one. docs/operations.md lists them.
name: offcut

x-offcut: &offcut
  build: .
  init: true
  restart: unless-stopped
  env_file:
    - path: .env
      required: false
  environment:
    OFFCUT_REDIS_URL: redis://redis:6379/0
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *offcut
    command: [api, --host, 0.0.0.0, --port, "8000"]
    ports:
      # Set OFFCUT_API_KEYS before you publish this beyond the host's loopback.
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:8000/healthz', trust_env=False).raise_for_status()"]
      interval: 15s
      timeout: 10s
      start_period: 20s

  worker:
    <<: *offcut
    command: [worker]
    healthcheck:
      test: [CMD, python, -m, workers.census]
      interval: 15s
      timeout: 10s
      start_period: 3m

  redis:
    image: valkey/valkey:9-alpine
    command: [valkey-server, --appendonly, "yes", --appendfsync, always, --save, "", --maxmemory-policy, noeviction]
    restart: unless-stopped
    volumes:
      - jobs:/data
    healthcheck:
      test: [CMD-SHELL, "valkey-cli ping | grep -q PONG"]
      interval: 5s
      timeout: 3s
      start_period: 2m

volumes:
  jobs:

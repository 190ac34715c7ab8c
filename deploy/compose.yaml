# A scheduler, workers and a driver on one host. Run it again to resume.
#
#   docker compose -f deploy/compose.yaml run --build --rm driver
#
# CONFIG names a file in configs/, and WORKERS their number. Stores go to the volume `results`.

name: sweep

x-common: &common
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  scheduler:
    <<: *common
    # No port is published: whoever reaches a scheduler can run code on its workers.
    command: [dask, scheduler, --port, "8786", --no-dashboard]
    restart: unless-stopped

  worker:
    <<: *common
    # Dask would allow a worker the container's memory divided by the host's cores.
    command: [dask, worker, "tcp://scheduler:8786", --nthreads=1, --memory-limit=0, --no-dashboard]
    restart: unless-stopped
    depends_on: [scheduler]
    deploy:
      replicas: ${WORKERS:-2}
    volumes: ["results:/srv/results"]

  driver:
    <<: *common
    command:
      - sweep
      - run
      - /srv/config/${CONFIG:-quickstart.toml}
      - --scheduler=tcp://scheduler:8786
      - --no-dashboard
    depends_on: [scheduler, worker]
    volumes: ["../configs:/srv/config:ro", "results:/srv/results"]

volumes:
  results:

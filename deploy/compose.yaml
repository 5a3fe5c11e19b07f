# A Lighthouse, three workers and PostgreSQL. Copy .env.example to .env first; see docs/deploy.md.
name: hme

x-node: &node
  image: hme
  pull_policy: never
  # The key is readable by its owner only.
  user: "${HME_UID:?set HME_UID in deploy/.env}"
  volumes:
    - ./certs/node:/certs:ro
  restart: unless-stopped
  stop_grace_period: 30s

services:
  lighthouse:
    <<: *node
    # The workers use the same image, so only this service builds it.
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    mem_limit: 2g
    command: [lighthouse, --host, 0.0.0.0, --advertise, lighthouse, --port, "4053", --peer-port, "4054"]
    environment:
      HME_TLS: /certs
    ports:
      - 127.0.0.1:4053:4053

  worker:
    <<: *node
    # A worker keeps its heap to three quarters of this.
    mem_limit: ${HME_WORKER_MEMORY:-4g}
    command: [node, --cluster, "lighthouse:4053", --host, 0.0.0.0, --port, "4053", --peer-port, "4054", --metrics-port, "9464"]
    environment:
      HME_TLS: /certs
      HME_DATABASE: "Host=postgres;Port=5432;Database=postgres;Username=hme;Password=${HME_DB_PASSWORD:?set HME_DB_PASSWORD in deploy/.env}"
    deploy:
      replicas: 3
    depends_on:
      lighthouse:
        condition: service_started
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15
    mem_limit: 1g
    environment:
      POSTGRES_USER: hme
      POSTGRES_DB: postgres
      POSTGRES_PASSWORD: "${HME_DB_PASSWORD:?set HME_DB_PASSWORD in deploy/.env}"
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, hme, -d, postgres]
      interval: 2s
      retries: 30
    volumes:
      - checkpoints:/var/lib/postgresql/data
    restart: unless-stopped

volumes:
  checkpoints:

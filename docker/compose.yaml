# The production design on one machine. EventStoreDB and Kafka run as single nodes with no TLS and
# no login, so every port is published on loopback only. See docs/deployment.md.
name: handz

x-handz: &handz
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  environment:
    DATABASE_URL: postgres://handz@postgres:5432/handz
    # Outside the URL, where a password would need percent-encoding.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
    EVENTSTORE_URL: kurrentdb://eventstore:2113?tls=false
    KAFKA_BROKERS: kafka:19092
    HANDZ_ADMIN_TOKEN: ${HANDZ_ADMIN_TOKEN:?set it in docker/.env}
    HANDZ_SECRET: ${HANDZ_SECRET:?set it in docker/.env}
    HANDZ_TRUSTED_PROXIES: ${HANDZ_TRUSTED_PROXIES:-}
    HANDZ_PUBLIC_URL: ${HANDZ_PUBLIC_URL:-}
    HANDZ_MAIL_FROM: ${HANDZ_MAIL_FROM:-}
    SMTP_URL: ${SMTP_URL:-}
    S3_BUCKET: ${S3_BUCKET:-}
    S3_REGION: ${S3_REGION:-}
    S3_ENDPOINT: ${S3_ENDPOINT:-}
    S3_ACCESS_KEY_ID: ${S3_ACCESS_KEY_ID:-}
    S3_SECRET_ACCESS_KEY: ${S3_SECRET_ACCESS_KEY:-}
    APNS_TEAM_ID: ${APNS_TEAM_ID:-}
    APNS_KEY_ID: ${APNS_KEY_ID:-}
    APNS_KEY_FILE: ${APNS_KEY_FILE:-}
    APNS_BUNDLE_ID: ${APNS_BUNDLE_ID:-}
    APPLE_SIGN_IN_CLIENT_IDS: ${APPLE_SIGN_IN_CLIENT_IDS:-}
    APPLE_SIGN_IN_TEAM_ID: ${APPLE_SIGN_IN_TEAM_ID:-}
    APPLE_SIGN_IN_KEY_ID: ${APPLE_SIGN_IN_KEY_ID:-}
    APPLE_SIGN_IN_KEY_FILE: ${APPLE_SIGN_IN_KEY_FILE:-}
    GOOGLE_SIGN_IN_CLIENT_IDS: ${GOOGLE_SIGN_IN_CLIENT_IDS:-}
    APP_STORE_BUNDLE_ID: ${APP_STORE_BUNDLE_ID:-}
    APP_STORE_APP_ID: ${APP_STORE_APP_ID:-}
    APP_STORE_ROOT_CERT_FILES: ${APP_STORE_ROOT_CERT_FILES:-}
    APP_STORE_ENVIRONMENTS: ${APP_STORE_ENVIRONMENTS:-}
    APP_STORE_PRODUCT_IDS: ${APP_STORE_PRODUCT_IDS:-}
    APP_STORE_ONLINE_CHECKS: ${APP_STORE_ONLINE_CHECKS:-}
  volumes: ['handz:/data', './keys:/keys:ro']
  # Not Kafka: nodes start without it, and the feed catches up.
  depends_on:
    postgres: { condition: service_healthy }
    eventstore: { condition: service_healthy }

services:
  # These two have the image's health check.
  api:
    <<: *handz
    command: [serve, --role, api]
    ports: ['127.0.0.1:3000:3000']

  worker:
    <<: *handz
    command: [serve, --role, worker]

  postgres:
    image: postgres:18.6-bookworm
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: handz
      POSTGRES_DB: handz
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      # Over TCP, since the server that runs during the first set-up answers on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=handz]
      interval: 5s
      timeout: 5s
      start_period: 60s

  eventstore:
    image: eventstore/eventstore:24.10.14
    restart: unless-stopped
    environment:
      EVENTSTORE_CLUSTER_SIZE: '1'
      EVENTSTORE_INSECURE: 'true'
      EVENTSTORE_NODE_PORT: '2113'
      # A node is reached at the address that the server's gossip gives.
      EVENTSTORE_ADVERTISE_HOST_TO_CLIENT_AS: eventstore
      # The stream browser in the server's own UI needs this.
      EVENTSTORE_ENABLE_ATOM_PUB_OVER_HTTP: 'true'
    ports: ['127.0.0.1:2113:2113']
    volumes: ['eventstore:/var/lib/eventstore', 'eventstore-logs:/var/log/eventstore']
    healthcheck:
      test: [CMD, curl, --fail, --silent, 'http://127.0.0.1:2113/health/live']
      interval: 5s
      timeout: 5s
      start_period: 120s

  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: '1'
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://:29093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:29093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: '1'
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: '1'
      KAFKA_NUM_PARTITIONS: '6'
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports: ['127.0.0.1:9092:9092']
    volumes: ['kafka:/var/lib/kafka/data']
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, 'kafka:19092']
      interval: 30s
      timeout: 20s
      start_period: 60s

volumes:
  handz:
  postgres:
  eventstore:
  eventstore-logs:
  kafka:

# Spoor beside a one-node Elasticsearch, for trying it out:  SPOOR_PASSWORD=... docker compose up
# Files in ./logs are followed into the cluster. Both ports are open to this machine only.
services:
  elasticsearch:
    image: elasticsearch:8.19.21
    environment:
      discovery.type: single-node
      xpack.security.enabled: "false"
      ES_JAVA_OPTS: -Xms1g -Xmx1g
    ports: ["127.0.0.1:9200:9200"]
    volumes: ["elasticsearch:/usr/share/elasticsearch/data"]
    healthcheck:
      test: curl --fail --silent "http://localhost:9200/_cluster/health?wait_for_status=yellow"
      interval: 5s
      retries: 60
  spoor:
    build: .
    command: ["--follow", "/logs"]
    environment:
      SPOOR_ES: http://elasticsearch:9200
      SPOOR_PASSWORD: ${SPOOR_PASSWORD:?set SPOOR_PASSWORD to at least 8 characters}
    ports: ["127.0.0.1:5680:5680"]
    volumes: ["spoor:/data", "./logs:/logs:ro"]
    depends_on:
      elasticsearch: { condition: service_healthy }
volumes:
  elasticsearch:
  spoor:

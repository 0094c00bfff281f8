# The gateway starts only once it has a key:
#   docker compose -f docker/compose.yaml run --rm --build gateway keys create --role admin
#   docker compose -f docker/compose.yaml up
name: xylem

services:
  gateway:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      MONGODB_URI: mongodb://mongodb:27017/xylem
    ports:
      - 127.0.0.1:4000:4000
    depends_on:
      mongodb:
        condition: service_healthy
    restart: unless-stopped

  mongodb:
    image: mongo:8.0
    volumes:
      - mongodb:/data/db
    healthcheck:
      test: [CMD, mongosh, --quiet, --eval, "db.runCommand({ ping: 1 })"]
      interval: 5s
      retries: 20
    restart: unless-stopped

volumes:
  mongodb:

# Copy this and project.yaml to projects/lcdspec/ of OSS-Fuzz, and fill in the capitals.
FROM gcr.io/oss-fuzz-base/base-builder:ubuntu-24-04
RUN git clone --depth 1 REPOSITORY_URL $SRC/lcdspec
WORKDIR $SRC/lcdspec
RUN apt-get update && xargs apt-get install -y < ci/build-packages.txt
RUN cp ci/templates/build-fuzzers $SRC/build.sh

# Copy this and project.yaml to .clusterfuzzlite/. The image needs CMake 3.25 and libstdc++ 12.
FROM gcr.io/oss-fuzz-base/base-builder:ubuntu-24-04
COPY . $SRC/lcdspec
WORKDIR $SRC/lcdspec
RUN apt-get update && xargs apt-get install -y < ci/build-packages.txt
RUN cp ci/templates/build-fuzzers $SRC/build.sh

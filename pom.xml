<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>org.linksae</groupId>
  <artifactId>linksae-root</artifactId>
  <version>0.2.0</version>
  <packaging>pom</packaging>
  <!-- An aggregator only: java/pom.xml stands alone, because the R package builds it by itself. -->
  <modules>
    <module>java</module>
  </modules>
</project>

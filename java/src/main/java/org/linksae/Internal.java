package org.linksae;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Target;

/**
 * Marks a package, type or member that is public only so that other packages of the engine can
 * reach it. It may change in any release. All other public code is the stable API, except the
 * constructors of records: a record may gain components, so get one from a factory or an estimator.
 */
@Documented
@Target({ElementType.PACKAGE, ElementType.TYPE, ElementType.METHOD, ElementType.CONSTRUCTOR})
public @interface Internal {}

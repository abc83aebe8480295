/** Immutable inputs and results that the estimators share. */
@NullMarked
package org.linksae.data;

import org.jspecify.annotations.NullMarked;

/**
 * What the unit-level entries share: their common result, and their choice of options and model.
 */
@NullMarked
package org.linksae.unit;

import org.jspecify.annotations.NullMarked;

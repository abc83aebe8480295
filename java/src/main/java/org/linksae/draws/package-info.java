/** Plausible true values from any estimates with a joint error, and what follows from them. */
@NullMarked
package org.linksae.draws;

import org.jspecify.annotations.NullMarked;

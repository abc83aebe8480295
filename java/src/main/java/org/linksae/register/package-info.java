/** Small area statistics that start from a register. */
@NullMarked
package org.linksae.register;

import org.jspecify.annotations.NullMarked;

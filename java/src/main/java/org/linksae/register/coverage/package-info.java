/** Population sizes from a register that misses some units and lists others wrongly. */
@NullMarked
package org.linksae.register.coverage;

import org.jspecify.annotations.NullMarked;

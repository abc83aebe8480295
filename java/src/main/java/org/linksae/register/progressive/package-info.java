/** Area rates from a register whose entries arrive late. */
@NullMarked
package org.linksae.register.progressive;

import org.jspecify.annotations.NullMarked;

/** Area-level models as one latent Gaussian model with a sparse precision matrix. */
@NullMarked
package org.linksae.area.latent;

import org.jspecify.annotations.NullMarked;

package org.linksae.linkage;

/** What is assumed about the links between the sample's responses and its covariates. */
public sealed interface Linkage
    permits Linkage.Correct, AutoLinkage, ExchangeableLinkage, MixtureLinkage {
  /** Every link is right. */
  record Correct() implements Linkage {}

  static Linkage correct() {
    return new Correct();
  }
}

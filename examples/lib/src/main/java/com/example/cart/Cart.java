package com.example.cart;

import com.example.cart.internal.Receipts;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.Map;
import org.w3c.dom.Document;

public final class Cart {
  private final Map<String, BigDecimal> prices = new LinkedHashMap<>();

  public void add(String item, BigDecimal price) {
    prices.merge(item, price, BigDecimal::add);
  }

  public BigDecimal total() {
    return prices.values().stream().reduce(BigDecimal.ZERO, BigDecimal::add);
  }

  /** New since 1.0.0, which is why the package is now 1.1.0. */
  public Document receipt() {
    return Receipts.toXml(prices);
  }
}

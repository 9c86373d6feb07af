package com.example.cart;

import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.Map;

public final class Cart {
  private final Map<String, BigDecimal> prices = new LinkedHashMap<>();

  public void add(String item, BigDecimal price) {
    prices.merge(item, price, BigDecimal::add);
  }

  public BigDecimal total() {
    return prices.values().stream().reduce(BigDecimal.ZERO, BigDecimal::add);
  }
}

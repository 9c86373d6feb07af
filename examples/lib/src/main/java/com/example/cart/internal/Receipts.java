package com.example.cart.internal;

import java.math.BigDecimal;
import java.util.Map;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import org.w3c.dom.Document;
import org.w3c.dom.Element;

/** Private to the bundle. It is the reason for the import of javax.xml.parsers. */
public final class Receipts {
  private Receipts() {}

  public static Document toXml(Map<String, BigDecimal> prices) {
    Document document = newDocument();
    Element receipt = document.createElement("receipt");
    prices.forEach((name, price) -> {
      Element item = document.createElement("item");
      item.setAttribute("name", name);
      item.setAttribute("price", price.toPlainString());
      receipt.appendChild(item);
    });
    document.appendChild(receipt);
    return document;
  }

  private static Document newDocument() {
    try {
      return DocumentBuilderFactory.newInstance().newDocumentBuilder().newDocument();
    } catch (ParserConfigurationException cause) {
      throw new IllegalStateException(cause);
    }
  }
}

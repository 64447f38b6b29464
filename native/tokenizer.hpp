// Splits text into rows of fields. A field is stored as itself if it is a plain number below 2^31,
// and otherwise as ~i, where i indexes a list of the distinct words. If the caller asks, a plain number's
// negative -x, above -2^30, is stored as -2^31 + x.
#pragma once

#include <cstring>
#include <string>
#include <string_view>

#include "large_vector.hpp"

class WordList {
 public:
  vector<std::string> words;

  int index_of(std::string_view word) {
    if (2 * words.size() >= slots_.size()) grow();
    const uint32_t hash = std::hash<std::string_view>{}(word);
    size_t at = hash & (slots_.size() - 1);
    for (; slots_[at].index >= 0; at = (at + 1) & (slots_.size() - 1))
      if (slots_[at].hash == hash && words[slots_[at].index] == word) return slots_[at].index;
    slots_[at] = {hash, int(words.size())};
    words.emplace_back(word);
    return slots_[at].index;
  }

 private:
  struct Slot {
    uint32_t hash;  // spares a look at the word, which in a long list waits for memory
    int index = -1;
  };

  void grow() {
    LargeVector<Slot> old = std::exchange(slots_, LargeVector<Slot>(std::max<size_t>(64, 2 * slots_.size())));
    for (Slot slot : old) {
      if (slot.index < 0) continue;
      size_t at = slot.hash & (slots_.size() - 1);
      while (slots_[at].index >= 0) at = (at + 1) & (slots_.size() - 1);
      slots_[at] = slot;
    }
  }

  LargeVector<Slot> slots_;
};

class Tokenizer {
 public:
  WordList word_list;
  vector<int> blank_before, skipped_before;  // the row that follows each blank line, each line without a row
  int64_t field_count = 0, row_count = 0;
  bool bad_quote = false;
  bool has_negatives = false;

  // The text ends in a line feed and has no carriage return. A delimiter of ' ' means runs of blanks.
  // `fields` and `starts` must have room for all that the text could hold.
  Tokenizer(char delimiter, std::string_view comments, int* fields, int* starts)
      : delimiter_(delimiter), fields_(fields), starts_(starts) {
    for (unsigned char c : comments) opens_comment_[c] = true;
    blank_[' '] = true;
    blank_['\t'] = delimiter != '\t';
    ends_field_['\n'] = ends_field_[uint8_t(delimiter)] = true;
    ends_field_['\t'] |= delimiter == ' ';
    starts_[0] = 0;
  }

  void scan(const char* at, const char* end, const Stop& stop) {
    end_ = end;
    while (at < end && !bad_quote && !stop.requested()) {
      at = scan_plain_rows(at);
      at = skip_blanks(at);
      if (opens_comment_[uint8_t(*at)]) {
        skipped_before.push_back(row_count);
        at = static_cast<const char*>(memchr(at, '\n', end - at)) + 1;
      } else {
        at = scan_row(at) + 1;
      }
    }
  }

 private:
  const char* skip_blanks(const char* at) const {
    while (blank_[uint8_t(*at)]) ++at;
    return at;
  }

  // The common case, eight bytes at a time: short numbers with one delimiter between them. Returns the
  // start of the first row that is anything else, or that comes too late for one call.
  const char* scan_plain_rows(const char* row) {
    int64_t count = field_count, rows = row_count;
    const char* last = row + std::min<int64_t>(end_ - row - 16, 1 << 20);
    for (const char* at = row; at < last && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;) {
      uint64_t bytes;
      memcpy(&bytes, at, 8);
      bytes ^= 0x3030303030303030;
      uint64_t others = ((bytes + 0x7676767676767676) | bytes) & 0x8080808080808080;
      int digits = others ? __builtin_ctzll(others) / 8 : 8;
      char next = at[digits];
      if (digits == 0 || (next != '\n' && next != delimiter_) || (*at == '0' && digits > 1)) break;
      bytes = (bytes << 8 * (8 - digits)) * 2561 >> 8 & 0x00ff00ff00ff00ff;
      bytes = bytes * 6553601 >> 16 & 0x0000ffff0000ffff;
      fields_[count++] = int(bytes * 42949672960001 >> 32);
      at += digits + 1;
      if (next == '\n') {
        starts_[++rows] = count;
        row = at;
      }
    }
    row_count = rows;
    field_count = starts_[rows];
    return row;
  }

  const char* scan_row(const char* at) {
    int64_t count = field_count, filled = count;  // empty fields at the end of a row are dropped
    while (*at != '\n') {
      const char* first = at;
      uint64_t number = 0;
      for (unsigned digit; (digit = *at - '0') < 10; ++at) number = 10 * number + digit;
      if (ends_field_[uint8_t(*at)] && is_plain(first, at - first, number)) {
        fields_[count++] = int(number);
        filled = count;
      } else {
        std::string_view word = *first == '"' ? quoted(at = first) : unquoted(first, at);
        if (bad_quote) return at;
        fields_[count++] = encode(word);
        if (!word.empty() || delimiter_ == ' ') filled = count;
      }
      if (*at != '\n') at = skip_blanks(at + 1);
    }
    if (filled == field_count) {
      blank_before.push_back(row_count);
      skipped_before.push_back(row_count);
    } else {
      starts_[++row_count] = field_count = filled;
    }
    for (; breaks_in_quotes_; --breaks_in_quotes_) skipped_before.push_back(row_count);
    return at;
  }

  static bool is_plain(const char* first, size_t digits, uint64_t number) {
    return digits - 1 < 10 && number <= INT32_MAX && (*first != '0' || digits == 1);
  }

  int encode(std::string_view word) {
    const bool is_negative = has_negatives && !word.empty() && word[0] == '-';
    const std::string_view digits = word.substr(is_negative);
    uint64_t number = 0;
    for (char c : digits) {
      if (c < '0' || c > '9') return ~word_list.index_of(word);
      number = 10 * number + (c - '0');
    }
    if (!is_plain(digits.data(), digits.size(), number)) return ~word_list.index_of(word);
    if (!is_negative) return int(number);
    return 0 < number && number < 1 << 30 ? INT32_MIN + int(number) : ~word_list.index_of(word);
  }

  std::string_view unquoted(const char* first, const char*& at) const {
    while (!ends_field_[uint8_t(*at)]) ++at;
    const char* last = at;
    while (last > first && blank_[uint8_t(last[-1])]) --last;
    return {first, size_t(last - first)};
  }

  // As in CSV: a doubled quote is one quote, and only delimited text may break a line inside quotes.
  std::string_view quoted(const char*& at) {
    unescaped_.clear();
    for (++at; *at != '"' || *++at == '"'; ++at) {
      if (*at == '\n' && (delimiter_ == ' ' || at + 1 == end_)) {
        bad_quote = true;
        return "";
      }
      breaks_in_quotes_ += *at == '\n';
      unescaped_.push_back(*at);
    }
    if (delimiter_ != ' ') at = skip_blanks(at);
    bad_quote = !ends_field_[uint8_t(*at)];
    return unescaped_;
  }

  char delimiter_;
  int *fields_, *starts_;
  const char* end_ = nullptr;
  bool opens_comment_[256] = {}, blank_[256] = {}, ends_field_[256] = {};
  int breaks_in_quotes_ = 0;
  std::string unescaped_;
};

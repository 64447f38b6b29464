// Seeded random texts through the tokenizer, in buffers of exactly the size that Python gives it.
#include <cstdio>
#include <cstdlib>
#include <random>

#include "tokenizer.hpp"

using Fields = vector<vector<std::string>>;

static bool scan(const std::string& text, char delimiter, const char* comments, Fields& rows) {
  vector<char> bytes(text.c_str(), text.c_str() + text.size() + 1);
  size_t room = text.size() / (delimiter == ' ' ? 2 : 1) + 2;
  vector<int> fields(room), starts(room);
  Tokenizer t(delimiter, comments, fields.data(), starts.data());
  t.scan(bytes.data(), bytes.data() + text.size(), Stop());
  rows.assign(t.row_count, {});
  for (int row = 0; row < t.row_count; ++row)
    for (int at = starts.at(row); at < starts.at(row + 1); ++at) {
      int code = fields.at(at);
      rows[row].push_back(code >= 0 ? std::to_string(code) : t.word_list.words.at(~code));
    }
  return !t.bad_quote;
}

int main(int, char** arguments) {
  const vector<std::string> plain{"0", "7", "007", "12345678", "123456789", "2147483647", "2147483648",
                                  "18446744073709551617", "-1", "1.5", "a", "\xc3\xa9", "\xff"};
  const vector<std::string> marks{" ", "\t", "\n", "\n", ",", ";", "|", "\"", "\"\"", "#", "%"};
  std::mt19937 random(1);
  auto any_of = [&](const vector<std::string>& pieces) { return pieces[random() % pieces.size()]; };
  for (int round = 0; round < atoi(arguments[1]); ++round) {
    char delimiter = " \t,;|"[random() % 5];
    Fields written(1 + random() % 4), read;
    std::string text;
    for (auto& row : written) {
      for (int count = 1 + random() % 4; count--;) {
        bool is_quoted = random() % 8 == 0;
        std::string quote = is_quoted ? "\"" : "";
        row.push_back(any_of(plain) + (is_quoted ? std::string{delimiter, 'z'} : ""));
        text += quote + row.back() + quote + (count ? delimiter : '\n');
      }
    }
    if (!scan(text, delimiter, "#%", read) || read != written) return printf("misread: %s", text.c_str()), 1;
    for (int edits = 1 + random() % 8; edits--;) text.replace(random() % (text.size() + 1), random() % 4, any_of(marks));
    scan(text + '\n', delimiter, random() % 2 ? "#%" : "", read);
  }
}

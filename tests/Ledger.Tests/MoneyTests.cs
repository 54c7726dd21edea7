using Minter.Ledger.Money;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Ledger;

public sealed class MoneyTests
{
    [Theory]
    [InlineData(0, "$0.00")]
    [InlineData(1, "$0.000000001")]
    [InlineData(123_456, "$0.000123")]
    [InlineData(380_000_000, "$0.38")]
    [InlineData(1_234_567_000_000, "$1,234.57")]
    public void Amounts_are_shown_with_enough_digits(long nanos, string shown) =>
        Assert.Equal(shown, Nanos.Format(nanos));

    [Theory]
    [InlineData("-0.01")]
    [InlineData("1000000.01")]
    [InlineData("0.0000000001")]
    [InlineData("79228162514264337593543950335")]
    public void Amounts_that_cannot_be_kept_exactly_are_refused(string dollars) =>
        Assert.False(
            Nanos.TryFromDollars(decimal.Parse(dollars, System.Globalization.CultureInfo.InvariantCulture), out _)
        );

    [Fact]
    public void A_request_is_rounded_up_once() =>
        Assert.Equal(1, Model("tiny", 0.0003m, 0.0003m).CostNanos(new(Input: 1, Output: 1, CacheRead: 1)));

    [Fact]
    public void Long_context_prices_apply_to_the_whole_request_above_the_threshold()
    {
        var model = M with { LongContext = new(1000, TokenPrices.WithDefaults(Usd(2), Usd(15))), PerRequestNanos = 7 };
        Assert.Equal(Usd(0.0011m) + 7, model.CostNanos(new(Input: 1000, Output: 10)));
        Assert.Equal(Usd(0.002152m) + 7, model.CostNanos(new(Input: 1, Output: 10, CacheRead: 1000)));
    }

    [Fact]
    public void A_huge_count_does_not_overflow() =>
        Assert.Equal(Nanos.Max, M.CostNanos(new(Input: 0, Output: long.MaxValue)));
}

namespace Minter.Tests.Real.Harness;

internal static class Servers
{
    /// <summary>Waits until the server answers this address with success.</summary>
    public static async Task ReadyAsync(RunningProgram server, string address)
    {
        using var client = Http.Client(address);
        await Eventually.TrueAsync(async () =>
        {
            Assert.False(server.HasExited, server.Error);
            try
            {
                return (await client.GetAsync(address)).IsSuccessStatusCode;
            }
            catch (HttpRequestException)
            {
                return false;
            }
        });
    }
}

using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace EegSearch.Coordinator.Store.Migrations.Sqlite
{
    /// <inheritdoc />
    internal partial class SearchDesigns : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "design",
                table: "searches",
                type: "TEXT",
                nullable: true);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "design",
                table: "searches");
        }
    }
}
